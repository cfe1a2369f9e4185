"""From a file's time columns or stamps to the time of each sample."""
