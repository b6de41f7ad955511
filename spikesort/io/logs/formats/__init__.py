"""One module for each format of flight logs. `spikesort.io.registry` finds them all."""
