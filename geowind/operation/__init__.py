"""What turbines that already run have produced."""
