"""Foreign DNA in a genome: tied context trees, fitted by variational Bayes."""
