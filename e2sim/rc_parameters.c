#include "e2sim/rc_parameters.h"

#include "e2sim/append.h"

typedef struct {
    asn_arena *arena;
    const parameter_row *table;
    flat_parameters *flat;
    uint64_t seen; /* a bit for each ID */
    problem *why;
} walk;

const parameter_row *parameter_find(const parameter_row *table, int64_t id)
{
    while (table->id && table->id != id)
        table++;
    return table->id ? table : NULL;
}

static const rc_ran_parameter_value *element_of(const rc_ran_parameter_value_type *value)
{
    if (value->choice == RC_RAN_PARAMETER_VALUE_TYPE_RAN_P_CHOICE_ELEMENT_TRUE)
        return &value->ran_p_choice_element_true.ran_parameter_value;
    bool has_value = value->choice == RC_RAN_PARAMETER_VALUE_TYPE_RAN_P_CHOICE_ELEMENT_FALSE &&
                     value->ran_p_choice_element_false.has_ran_parameter_value;
    return has_value ? &value->ran_p_choice_element_false.ran_parameter_value : NULL;
}

static bool visit(walk *self, const parameter *item);

static bool visit_members(walk *self, const rc_ran_parameter_structure *structure)
{
    EACH_OPTIONAL (member, *structure, sequence_of_ran_parameters)
        if (!visit(self, member))
            return false;
    return true;
}

static bool visit(walk *self, const parameter *item)
{
    static const char *const kinds[] = {"an integer", "an octet string", "a structure", "a list"};
    const parameter_row *row = parameter_find(self->table, item->ran_parameter_id);
    if (!row)
        return fail(self->why, "the function definition has no parameter %lld here", (long long)item->ran_parameter_id);
    if (!(self->seen >> row->parent & 1))
        return fail(self->why, "parameter %d must come within parameter %d", (int)row->id, (int)row->parent);
    self->seen |= UINT64_C(1) << row->id;
    struct flat_parameter *flat = APPEND(self->arena, *self->flat);
    flat->id = row->id;

    const rc_ran_parameter_value_type *value = &item->ran_parameter_value_type;
    const rc_ran_parameter_value *element = element_of(value);
    if (row->kind == HOLDS_STRUCTURE && value->choice == RC_RAN_PARAMETER_VALUE_TYPE_RAN_P_CHOICE_STRUCTURE)
        return visit_members(self, &value->ran_p_choice_structure.ran_parameter_structure);
    if (row->kind == HOLDS_LIST && value->choice == RC_RAN_PARAMETER_VALUE_TYPE_RAN_P_CHOICE_LIST) {
        ASN_EACH (entry, value->ran_p_choice_list.ran_parameter_list.list_of_ran_parameter)
            if (!visit_members(self, entry))
                return false;
    } else if (row->kind == HOLDS_INTEGER && element && element->choice == RC_RAN_PARAMETER_VALUE_VALUE_INT) {
        flat->integer = element->value_int;
    } else if (row->kind == HOLDS_OCTETS && element && element->choice == RC_RAN_PARAMETER_VALUE_VALUE_OCT_S) {
        flat->octets = element->value_oct_s;
    } else {
        return fail(self->why, "parameter %d (%s) must be %s", (int)row->id, row->name, kinds[row->kind]);
    }
    return true;
}

bool parameters_flatten(sim_node *node, const parameter_row *table, const parameter *items, size_t count,
                        flat_parameters *flat, problem *why)
{
    *flat = (flat_parameters){0};
    walk self = {.arena = &node->sim->scratch, .table = table, .flat = flat, .seen = 1, .why = why};
    for (size_t i = 0; i < count; i++)
        if (!visit(&self, &items[i]))
            return false;
    return true;
}

static rc_ran_parameter_value_type element(rc_ran_parameter_value value)
{
    return (rc_ran_parameter_value_type){.choice = RC_RAN_PARAMETER_VALUE_TYPE_RAN_P_CHOICE_ELEMENT_FALSE,
                                         .ran_p_choice_element_false = {value, .has_ran_parameter_value = true}};
}

rc_ran_parameter_value_type parameter_integer(int64_t value)
{
    return element((rc_ran_parameter_value){.choice = RC_RAN_PARAMETER_VALUE_VALUE_INT, .value_int = value});
}

rc_ran_parameter_value_type parameter_octets(asn_octets value)
{
    return element((rc_ran_parameter_value){.choice = RC_RAN_PARAMETER_VALUE_VALUE_OCT_S, .value_oct_s = value});
}

rc_ran_parameter_value_type parameter_structure(sim_node *node, parameter only_member)
{
    rc_ran_parameter_structure structure = {0};
    *APPEND_OPTIONAL(&node->sim->scratch, structure, sequence_of_ran_parameters) = only_member;
    return (rc_ran_parameter_value_type){.choice = RC_RAN_PARAMETER_VALUE_TYPE_RAN_P_CHOICE_STRUCTURE,
                                         .ran_p_choice_structure = {structure}};
}

bool parameter_define(sim_node *node, const parameter_row *table, const parameter_row *row,
                      rc_ran_parameter_definition *definition)
{
    rc_ran_parameter_definition_choice *holds = &definition->ran_parameter_definition_choice;
    if (row->kind == HOLDS_LIST) {
        holds->choice = RC_RAN_PARAMETER_DEFINITION_CHOICE_CHOICE_LIST;
        DEFINE_PARAMETERS(node, table, row->id, holds->choice_list.ran_parameter_list);
    } else if (row->kind == HOLDS_STRUCTURE) {
        holds->choice = RC_RAN_PARAMETER_DEFINITION_CHOICE_CHOICE_STRUCTURE;
        DEFINE_PARAMETERS(node, table, row->id, holds->choice_structure.ran_parameter_structure);
    }
    return row->kind >= HOLDS_STRUCTURE;
}
