// Has the shards of a partitioned table aggregate their own rows.
//
// postgres_fdw hands a shard an aggregation only if that is complete there, and only if it knows
// each construct in it. So each aggregation over one such table becomes one for each shard, in a
// plainer SQL, under another that combines their results.
#pragma once

#include "ir/Builder.h"

#include <functional>

namespace pleakc::engines {

/// The partitions of an input table, as tables with the same columns; none if it is not sharded.
using ShardsOf = std::function<const std::vector<const Table *> &(const Table &)>;

/// `relation` itself if there is nothing for shards to do.
const Op *aggregateOnShards(Builder &builder, const Op *relation, const ShardsOf &shardsOf);

/// Thrown where a text that names no shared part would grow too long.
struct TooLongForShards {};

/// Spells with CASE the forms that postgres_fdw does not send; nothing for any other call.
std::optional<std::string> spellForShards(const Call &call,
                                          const std::vector<std::string> &operands);

} // namespace pleakc::engines
