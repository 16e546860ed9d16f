"""The compiled core of selmaint. Private: kernels trust the arrays that selmaint.solvers gives them."""
