/* Matrix games: frequencies on one simplex, whose growth rates differ by linear functions of them.
 * Like a Lotka-Volterra system, to which it is equivalent (Hofbauer 1981), a game has its
 * equilibria where linear equations hold, and they give the long-run averages of every orbit. */
#ifndef LV_ANALYSIS_EQUILIBRIA_GAME_H
#define LV_ANALYSIS_EQUILIBRIA_GAME_H

#include "analysis/equilibria/search.h"

/* If the system is a stand-in for a game of a few strategies, and no subset of those has a
 * continuum, lists its equilibria and sets `is_listed`. */
LV_MUST bool lv_game_search(lv_search_task *task, bool *is_listed, lv_error *err);

#endif
