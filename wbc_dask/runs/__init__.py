"""What each command does, from top to bottom, and the jobs that it makes."""
