"""From a Problem to flat arrays, through a method and its kernels, to a Result."""
