"""The files of the published NeuroCopter (Paffhausen et al. 2021). See docs/reference/neurocopter.md."""
