/* ---- `sum shared`. The first rank to pass a site leaves its value for each of the others. ---- */

chan owed[SITES * N] = [PENDING] of { int };

inline share(site, proposal, agreed) {
  d_step {
    if
    :: len(owed[site * N + rank]) > 0 -> owed[site * N + rank]?agreed
    :: else ->
       agreed = proposal;
       for (to : 0 .. N - 1) {
         assert(len(owed[site * N + to]) < PENDING || bound_exceeded);
         if
         :: to != rank -> owed[site * N + to]!agreed
         :: else
         fi
       }
    fi;
    proposal = 0
  }
}
