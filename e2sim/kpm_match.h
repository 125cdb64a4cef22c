/* Which UEs a KPM label or condition selects. */
#pragma once

#include "e2sim/node.h"
#include "schema/kpm.h"

bool label_is_supported(const kpm_measurement_label *label);
bool label_matches(const sim_node *node, const kpm_measurement_label *label, const radio_ue *ue);

/* An item with logicalOR joins the next one in a group of alternatives, and every group must hold. */
bool conditions_are_supported(const kpm_matching_cond_list *conditions);
bool conditions_match(const sim_node *node, const kpm_matching_cond_list *conditions, const radio_ue *ue,
                      const radio_usage *usage);
