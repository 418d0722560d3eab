"""ECGs on screen: traces on paper that zooms, with calipers and wave limits; the matrix, loops and plots."""
