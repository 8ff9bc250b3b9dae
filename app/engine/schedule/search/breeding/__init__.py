"""Better plans for one cluster: a genetic search whose children are annealed."""
