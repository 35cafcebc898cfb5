/* Centres scores within groups and lays them out over all the graph's nodes. */
#ifndef SB_CENTRE_H
#define SB_CENTRE_H

#include "parallel.h"

typedef struct {
  const double *score; /* width x scored */
  sb_len scored;
  int width;
  const int *group; /* of each scored node */
  int groups;
  const int *position;     /* each node's place among the scored, or -1 */
  const double *influence; /* of each node; `gradient` times it joins the node's scores */
  const double *gradient;
  sb_len nodes;
  double *group_mean;     /* result, width x groups */
  double *centred;        /* result, width x nodes */
  double *with_influence; /* result, width: the sum of `centred` times `influence` */
  double *scratch;        /* sb_centre_scratch(), zeroed */
  /* If each node has a `unit`, from one, `centred` has only their sums: width x units. */
  const int *unit;
  int units;
  double *squares; /* and this is the sum of each node's product with itself */
} sb_centre_job;

sb_len sb_centre_scratch(const sb_centre_job *job);

void sb_centre(const sb_runner *runner, const sb_centre_job *job);

#endif
