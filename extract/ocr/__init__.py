"""Page images to words, rules and fills, with every number read twice."""
