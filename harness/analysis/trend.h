/* A smooth curve through noisy points, by local regression, with a 95% band. */
#ifndef HSTAR_ANALYSIS_TREND_H
#define HSTAR_ANALYSIS_TREND_H

#include "base/statistics.h"

/* x and y are logarithms. */
typedef struct {
    double x, y;
    double variance; /* that the point's own samples show */
} trend_point;

typedef struct {
    trend_point *points; /* their variance is the scatter about the curve, if that is larger */
    size_t count;
    double correlation;  /* of neighbouring residuals, as on a stair that spans several sizes */
    double shared_error; /* that all the points have in common */
} trend;

/* The points are by ascending x. The caller frees the trend's own. */
trend trend_fit(const trend_point *points, size_t count, double shared_error);

estimate trend_at(const trend *fitted, double x);

#endif
