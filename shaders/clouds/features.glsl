#ifndef PROC_CLOUDS_FEATURES
#define PROC_CLOUDS_FEATURES

// A renderer stands in for this file in a scene without layers, which then pays nothing for their shadows.
const bool LAYERED = true;

#endif
