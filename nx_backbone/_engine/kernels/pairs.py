"""The sparse projection, for any stretch of agents.

Agents are numbered class by class, and each meets only earlier ones. A *slot* stands for an earlier
agent's class and a weight: it is ``first_slot[earlier agent] + weight``. ``lists`` are the arrays
that ``_partners`` takes.
"""

from typing import Any

from nx_backbone._engine.kernels.bits import U, larger, prefetch, signed, smaller
from nx_backbone._engine.kernels.buffers import STRIDE, Array
from nx_backbone._engine.kernels.jit import kernel, step

# How many memberships ahead a member list is asked for.
_AHEAD = 12


@kernel
def list_members(
    order: Array,
    meeting: int,
    listed: int,
    indptr: Array,
    indices: Array,
    sizes: Array,
    cursor: Array,
    members: Array,
    ends: Array,
    spans: Array,
    work: Array,
) -> None:
    """List each artifact's members in ``order``, and each agent's spans of earlier members.

    Only agents from ``meeting`` on get spans, and only those before ``listed`` are members.
    ``sizes`` has the artifacts' degrees, and ``cursor`` is scratch for the two ends of their lists.
    """
    place = 0
    for artifact in range(U(len(sizes))):
        cursor[artifact, 0] = cursor[artifact, 1] = place
        place += sizes[artifact]
    done, last = U(0), len(order) - 1
    for agent in range(len(order)):
        # Each fetch needs the one before it, so they are asked for at falling distances.
        prefetch(indptr, order[smaller(agent + 24, last)])
        prefetch(indices, indptr[order[smaller(agent + 12, last)]])
        soon = order[smaller(agent + 4, last)]
        for entry in range(U(indptr[soon]), U(indptr[soon + 1])):
            prefetch(cursor, 2 * signed(indices[entry]))
        met = 0
        for entry in range(U(indptr[order[agent]]), U(indptr[order[agent] + 1])):
            artifact = U(indices[entry])
            start, end = cursor[artifact, 0], cursor[artifact, 1]
            if agent < listed:
                members[end] = agent
                cursor[artifact, 1] = end + 1
            if agent < meeting:
                continue
            spans[done, 0], spans[done, 1] = start, end - start
            done += U(end > start)
            met += signed(end - start)
        ends[agent + 1], work[agent] = done, met


@step
def _partners(
    agent: int,
    members: Array,
    ends: Array,
    spans: Array,
    work: Array,
    first_slot: Array,
    shared: Array,
    met: Array,
) -> Any:
    """Put the agent's weights in ``shared``, and its partners in ``met``; return their number."""
    first, last, count = U(ends[agent]), U(ends[agent + 1]), U(0)
    if work[agent] > agent:
        for span in range(first, last):
            for place in range(U(spans[span, 0]), U(spans[span, 0]) + U(spans[span, 1])):
                shared[members[place]] += 1
        for other in range(U(agent)):
            met[count] = other
            count += U(shared[other] > 0)
        return signed(count)

    # Copying a fixed stride, and keeping only what counts, spares the processor a wrong guess at
    # the end of each short list.
    length = U(0)
    for span in range(first, last):
        prefetch(members, U(spans[smaller(span + U(_AHEAD), U(len(spans) - 1)), 0]))
        start, size = U(spans[span, 0]), U(spans[span, 1])
        for place in range(U(STRIDE)):
            met[length + place] = members[start + place]
        for place in range(U(STRIDE), size):
            met[length + place] = members[start + place]
        length += size
    # With a million agents, these two outgrow the cache.
    for place in range(length):
        prefetch(shared, U(met[place]))
        prefetch(first_slot, U(met[place]))
    for place in range(length):
        other = met[place]
        met[count] = other
        count += U(shared[other] == 0)
        shared[other] += 1
    return signed(count)


@kernel
def count_pairs(
    start: int, stop: int, lists: Any, class_start: Array, histogram: Array, out: Array
) -> tuple[int, int]:
    """Write (class * slots + slot, pairs) to ``out``; return the next agent and the entries.

    It stops early if ``out`` may lack room. ``shared`` and ``histogram`` are zero before and after.
    """
    first_slot, shared, met = lists[4], lists[5], lists[6]
    done, slots, own = 0, len(histogram), 0
    while start < stop and done + slots < out.shape[1]:
        while class_start[own + 1] <= start:
            own += 1
        first, last = done, smaller(stop, class_start[own + 1])
        for agent in range(start, last):
            partners = _partners(agent, *lists)
            for place in range(U(partners)):
                other = met[place]
                slot = U(first_slot[other]) + U(shared[other])
                shared[other] = 0
                out[0, U(done)] = slot
                done += histogram[slot] == 0
                histogram[slot] += 1
        for entry in range(first, done):
            slot = U(out[0, entry])
            out[0, entry], out[1, entry] = own * slots + signed(slot), histogram[slot]
            histogram[slot] = 0
        start = last
    return start, done


@kernel
def select_pairs(
    start: int, stop: int, lists: Any, class_start: Array, kept: Array, cell_of: Array, out: Array
) -> tuple[int, int]:
    """Write (agent, earlier agent, 1 + row of ``kept``) to ``out``; return as ``count_pairs``.

    A row of ``kept`` has the later class, the slot, the earlier class and the weight; they ascend.
    """
    first_slot, shared, met = lists[4], lists[5], lists[6]
    done, row = 0, 0
    while row < len(kept):
        own, first = kept[row, 0], row
        while row < len(kept) and kept[row, 0] == own:
            row += 1
        if class_start[own + 1] <= start:
            continue
        disjoint = False
        for which in range(first, row):
            cell_of[kept[which, 1]] = which + 1
            disjoint |= kept[which, 3] == 0
        agent = larger(start, class_start[own])
        while agent < smaller(stop, class_start[own + 1]) and done + agent < out.shape[1]:
            partners = _partners(agent, *lists)
            for which in range(first, row if disjoint else first):
                group = kept[which, 2]
                end = smaller(agent, class_start[group + 1]) if kept[which, 3] == 0 else 0
                for other in range(class_start[group], end):
                    out[0, done], out[1, done], out[2, done] = agent, other, which + 1
                    done += shared[other] == 0
            for place in range(U(partners)):
                partner = met[place]
                found = cell_of[U(first_slot[partner]) + U(shared[partner])]
                shared[partner] = 0
                if found:
                    out[0, done], out[1, done], out[2, done] = agent, partner, found
                    done += 1
            agent += 1
        for which in range(first, row):
            cell_of[kept[which, 1]] = 0
        if agent < smaller(stop, class_start[own + 1]):
            return agent, done
    return stop, done


@kernel
def squared_weights(
    indptr: Array,
    indices: Array,
    start: Array,
    end: Array,
    members: Array,
    shared: Array,
    out: Array,
) -> None:
    """Sum each row's squared weights with the rows before it, without listing the pairs.

    A row joins its columns' ``members`` after its turn. ``shared`` is zero before and after.
    """
    for row in range(len(out)):
        total = 0
        for entry in range(U(indptr[row]), U(indptr[row + 1])):
            column = U(indices[entry])
            for place in range(U(start[column]), U(end[column])):
                other = U(members[place])
                total += 2 * shared[other] + 1
                shared[other] += 1
        for entry in range(U(indptr[row]), U(indptr[row + 1])):
            column = U(indices[entry])
            for place in range(U(start[column]), U(end[column])):
                shared[U(members[place])] = 0
            members[U(end[column])] = row
            end[column] += 1
        out[row] = total


@kernel
def fill_rows(indptr: Array, left: Array, at_least: Array, indices: Array) -> bool:
    """Give each row the columns with the most places left (Ryser); return whether that worked.

    ``left`` descends, and ``at_least[d]`` counts its values of d or more. Both stay so.
    """
    for row in range(len(indptr) - 1):
        degree = indptr[row + 1] - indptr[row]
        if degree > at_least[1]:
            return False
        # Of equal columns the last is taken, which keeps the order.
        for place in range(degree - 1, -1, -1):
            places = left[place]
            at_least[places] -= 1
            indices[indptr[row] + place] = at_least[places]
            left[at_least[places]] -= 1
    return True
