"""What a class of segments is: one model, learnt from all its segments together."""
