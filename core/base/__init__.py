"""What everything needs and that knows nothing of relief: errors, cells, names, folders and safe writes."""
