"""What the kernels of all solvers share: compiling, random numbers and the order of plans."""
