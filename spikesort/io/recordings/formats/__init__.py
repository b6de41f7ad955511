"""One module for each format of recordings. `spikesort.io.registry` finds them all."""
