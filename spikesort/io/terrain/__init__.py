"""Maps of the land: heights, orthophotos and meshes."""
