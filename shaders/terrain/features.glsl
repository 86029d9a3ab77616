#ifndef PROC_TERRAIN_FEATURES
#define PROC_TERRAIN_FEATURES

// What the ground may have. A renderer stands in for this file, so that a scene pays only for its own.
const bool FARMED = true, WOODED = true, DRAPED = true;

#endif
