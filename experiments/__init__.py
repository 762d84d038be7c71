"""The experiments of the paper. nbs/hood/experiments.ipynb explains them."""
