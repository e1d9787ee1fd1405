"""What is wrong or doubtful in the input, found and put into words."""
