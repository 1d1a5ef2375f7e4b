"""What the four stages stand on: the profile, the model and the records between them."""
