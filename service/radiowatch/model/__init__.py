"""Records, their JSON form and their checks; instants and durations."""
