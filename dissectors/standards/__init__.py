"""What tags say, written once for every vendor."""
