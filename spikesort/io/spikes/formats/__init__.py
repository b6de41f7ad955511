"""One module for each format of spike times. `spikesort.io.registry` finds them all."""
