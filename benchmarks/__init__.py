"""Speed and memory, each as a ratio or a size measured in one run:  python -m benchmarks [PART...]"""
