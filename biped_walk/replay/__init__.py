"""Run the controller again on what a bag has recorded."""
