"""What happened in a bag, why, and the page that shows it."""
