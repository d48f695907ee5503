"""What a null model holds fixed besides the degrees: strata, groups and cells."""
