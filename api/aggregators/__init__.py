"""For harvesters and OpenRefine. All of it is the public view, whoever asks."""
