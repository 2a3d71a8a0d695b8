"""A fit becomes a scene, which knows no plotting library, and a back end draws the scene."""
