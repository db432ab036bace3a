"""What is asked: the gain, the caps and the other bounds, in plain numpy."""
