"""From bytes to cells, numbers and times: the steps that every parser shares."""
