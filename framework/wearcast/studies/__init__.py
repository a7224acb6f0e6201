"""One module for each kind of study, and the machinery that runs any of them."""
