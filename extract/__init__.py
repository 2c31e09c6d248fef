"""Files of any format to one layout model. Knows nothing of tariffs."""
