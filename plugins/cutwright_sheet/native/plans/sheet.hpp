// One sheet's pieces, as a cut tree or, where cuts are free, as loose rectangles.
//
// The tree is elastic. It records only what lies beside what, so a strip widens for a new piece while the sheet has
// slack, and closes up when a piece leaves. Positions are worked out when they are needed.
#pragma once

#include "spaces.hpp"

namespace cutwright {

struct Node {
  Pair size;
  int order, stage;  // order -1 is a panel, whose parts follow it with the next stage
};

// Room for a piece: next to a node along `axis`, or at `at` on a loose sheet, where the node is -1.
struct Slot {
  Pair room, at;  // in a tree, `at` holds the node's size
  int node, axis;
  bool exact;
};

class Sheet {
 public:
  const SheetJob* job;
  const Stock* stock;
  int least, axis;  // the shortest side of any piece, and the axis of the first stage
  bool loose;
  Pair size;  // the stock's or, where that stretches, as much of its length as the search allows for now
  vector<Node> nodes;  // in preorder
  vector<Box> boxes, spaces;
  vector<Slot> slots;
  Pair extent, widest;  // of the pieces together, and of any slot
  double roomiest;      // the area of the largest slot
  int cuts;

  void reset(const SheetJob& on, int stock_index, int shortest, int first_axis, bool unsawn, int length) {
    job = &on, stock = &on.stocks[stock_index], least = shortest, axis = first_axis, loose = unsawn;
    size = {stock->size[0], length};
    nodes.assign(1, {{0, 0}, -1, 1});
    boxes.clear();
    refresh();
  }

  // Take over placed pieces, as a tree if a saw can cut them.
  void adopt(const vector<Box>& pieces) {
    const Saw& saw = job->saw;
    for (int turn = 0; turn < 2 && !loose; ++turn, axis ^= 1) {
      if (saw.stages && saw.first_axis == 1 - axis) continue;
      nodes.resize(1), boxes = pieces;
      const auto part = [&](int stage, const Box& box, int order) {
        if (order != -2) nodes.push_back({box.size(), order, stage + 1});
      };
      if (carve(saw, boxes.data(), boxes.data() + boxes.size(), {{0, 0}, size, 0}, axis, 1, part) && refresh())
        return;
    }
    loose = true, boxes = pieces;
    refresh();
  }

  i64 work() const {
    return 20 + (job->fussy() ? 40 * i64(boxes.size()) : 0) +
           (loose ? i64(boxes.size() + stock->flaws.size()) * (30 + 6 * spaces.size()) : 7 * nodes.size() + 8 * steps_);
  }

  // Put a row of pieces in a slot. False, with the sheet spoilt, if flaws or the saw's limits are in the way.
  bool insert(Slot slot, int order, Pair sides, int copies = 1) {
    if (loose) {
      Box box{slot.at, {slot.at[0] + sides[0], slot.at[1] + sides[1]}, order};
      if (!dodge(box, {slot.at[0] + slot.room[0], slot.at[1] + slot.room[1]}, 0, true)) return false;
      boxes.push_back(box);
      occupy(spaces, box, least);
      list_spaces();
      return true;
    }
    int at = slot.node;
    const int stage = nodes[at].stage;
    if (nodes[at].order >= 0 || (at == 0 && slot.axis != axis)) {
      for (int i = at, end = after(at); i < end; ++i) ++nodes[i].stage;
      nodes.insert(nodes.begin() + at, {{0, 0}, -1, stage});
      if (at == 0) axis ^= 1;
    }
    nodes.insert(nodes.begin() + after(at), copies, {sides, order, stage + 1});
    return refresh();
  }

  // Take out a random piece, or the panel that holds it, and tell `freed` of each. Call `close_up` afterwards.
  template <class Freed>
  void remove(Random& random, int most, Freed&& freed) {
    if (loose) {
      if (boxes.empty()) return;
      Box near = boxes[random.below(int(boxes.size()))];
      if (most > 1) near.hi[random.below(2)] += 1, near.lo[random.below(2)] -= 1;
      return remove_if([&, at = 0](int order) mutable { return boxes[at++].meets(near) && (freed(order), true); });
    }
    if (nodes.size() == 1) return;
    int at = 1 + random.below(int(nodes.size()) - 1);
    while (nodes[at].order < 0 && after(at) - at > 2 * most) at += 1 + random.below(after(at) - at - 1);
    const int end = after(at);
    for (int i = at; i < end; ++i)
      if (nodes[i].order >= 0) freed(nodes[i].order);
    nodes.erase(nodes.begin() + at, nodes.begin() + end);
  }

  template <class Test>
  void remove_if(Test&& goes) {
    size_t kept = 0;
    if (loose) {
      for (const Box& box : boxes)
        if (!goes(box.tag)) boxes[kept++] = box;
      return boxes.resize(kept);
    }
    for (const Node& node : nodes)
      if (node.order < 0 || !goes(node.order)) nodes[kept++] = node;
    nodes.resize(kept);
  }

  // Move the pieces together. False if they no longer find a way round the flaws.
  bool close_up(Random& random) {
    if (loose) {
      const int first = random.below(2);
      if (stock->flaws.empty() && !random.below(4))
        for (Box& box : boxes) {
          const int far = size[first] - box.lo[first];
          box.lo[first] = size[first] - box.hi[first], box.hi[first] = far;
        }
      slide(first), slide(1 - first);
      return refresh();
    }
    // Going backwards, a panel's parts are tidy by the time it is reached. A panel of one part is no panel.
    for (int at = int(nodes.size()) - 1; at >= 0; --at) {
      if (nodes[at].order >= 0) continue;
      const int end = after(at);
      if (end > at + 1 && after(at + 1) < end) continue;
      const int levels = end > at + 1 && nodes[at + 1].order < 0 ? 2 : 1;
      if (at == 0 && (levels == 1 || job->saw.stages)) break;
      const int lift = at ? levels : 1;
      for (int i = at; i < end; ++i) nodes[i].stage -= lift;
      nodes.erase(nodes.begin() + at, nodes.begin() + at + lift);
      if (at == 0) axis ^= 1;
    }
    return refresh();
  }

  // Become a sheet of another stock or length, and tell `freed` of each piece that sticks out. Call `close_up` afterwards.
  template <class Freed>
  void resize(const Stock& other, int length, Freed&& freed) {
    const Pair room{other.size[0], length};
    if (!within(extent, room)) {
      pieces();
      remove_if([&, at = 0](int order) mutable { return !within(boxes[at++].hi, room) && (freed(order), true); });
    }
    stock = &other, size = room;
    if (loose) remove_if([&, at = 0](int order) mutable { return spoilt(boxes[at++]) && (freed(order), true); });
  }

  bool spoilt(const Box& piece) const {
    const auto hit = [&](const Box& flaw) { return spoils(flaw, piece.tag) && flaw.meets(piece); };
    return std::any_of(stock->flaws.begin(), stock->flaws.end(), hit);
  }

  // Like `resize`, where all the pieces fit. False if the saw's limits or the flaws are then in the way.
  bool refit(const Stock& other, int length) {
    stock = &other, size = {other.size[0], length};
    return refresh();
  }

  // The length that the pieces take, with their margins.
  int taken() {
    int length = extent[1];
    if (!stock->flaws.empty())
      for (const Box& box : pieces())
        length = std::max(length, box.hi[1] + stock->margin[box.tag] - stock->stretch.end_trim);
    return length;
  }

  // What the saw's cuts cost in each cycle, or kNever if it cannot make them.
  double sawing() {
    parted.clear();
    for (const Box& box : pieces()) {
      const Order& order = job->orders[box.tag];
      if (order.members.empty()) parted.push_back(box);
      const int along = box.size() == order.size;
      Box part = box;
      for (const Member& member : order.members) {
        part.hi[along] = part.lo[along] + member.size[1], part.hi[1 - along] = part.lo[1 - along] + member.size[0];
        parted.push_back(part), part.lo[along] = part.hi[along];
      }
    }
    const Pair cut{size[0], stock->stretch.roll ? taken() : stock->size[1]};
    const double cost = job->saw.cost(parted, cut, axis);
    return loose ? std::min(cost, job->saw.cost(parted, cut, 1 - axis)) : cost;
  }

  void loosen() { pieces(), loose = true; }

  const vector<Box>& pieces() {
    if (!loose && stock->flaws.empty()) lay_out();
    return boxes;
  }

 private:
  int steps_ = 0;
  static inline thread_local vector<Box> parted;

  // A strip that is too narrow for the saw is cut wider than its pieces.
  int span(const Node& node, int way) const {
    return node.stage == 2 && way == axis ? std::max(node.size[way], job->saw.min_strip) : node.size[way];
  }

  int after(int at) const {
    int end = at + 1;
    while (end < int(nodes.size()) && nodes[end].stage > nodes[at].stage) ++end;
    return end;
  }
  int axis_of(int stage) const { return (axis + stage + 1) & 1; }

  void offer(const Slot& slot) {
    if (std::min(slot.room[0], slot.room[1]) < least) return;
    slots.push_back(slot);
    widest = {std::max(widest[0], slot.room[0]), std::max(widest[1], slot.room[1])};
    roomiest = std::max(roomiest, area(slot.room));
  }

  void list_spaces() {
    slots.clear(), widest = extent = {0, 0}, roomiest = 0, cuts = 0;
    for (const Box& space : spaces) offer({space.size(), space.lo, -1, 0, false});
    for (const Box& box : boxes) extent = {std::max(extent[0], box.hi[0]), std::max(extent[1], box.hi[1])};
  }

  bool refresh() {
    if (loose && job->saw.guillotine) return spaces.clear(), list_spaces(), true;  // its flaws defeat the tree
    if (loose) {
      clear_of_defects(spaces, {{0, 0}, size, 0}, *stock, least);
      for (const Box& box : boxes) occupy(spaces, box, least);
      return list_spaces(), true;
    }
    // By stage, `spaces` holds the parts' size so far on the way up, and the panel's size and room on the way down.
    const int count = int(nodes.size());
    int deepest = 0;
    for (const Node& node : nodes) deepest = std::max(deepest, node.stage);
    spaces.assign(deepest + 2, {});
    for (int i = count - 1; i >= 0; --i) {
      Node& node = nodes[i];
      if (node.order < 0) node.size = spaces[node.stage + 1].lo, spaces[node.stage + 1].lo = {0, 0};
      const int across = axis_of(node.stage);
      Pair& sum = spaces[node.stage].lo;
      sum[1 - across] += span(node, 1 - across), sum[across] = std::max(sum[across], node.size[across]);
    }
    slots.clear(), widest = {0, 0}, roomiest = 0, cuts = steps_ = 0, extent = nodes[0].size;
    spaces[0] = {extent, size, 0};
    const Saw& saw = job->saw;
    const int widest_strip = saw.max_strip ? saw.max_strip : saw.max_crosscut;
    for (int i = 0; i < count; ++i) {
      const Node& node = nodes[i];
      const int along = axis_of(node.stage), across = 1 - along;
      auto [panel, room, unused] = spaces[node.stage - 1];
      room[across] -= panel[across] - span(node, across);
      if (node.stage == 2 && widest_strip) room[across] = std::min(room[across], std::max(widest_strip, node.size[across]));
      spaces[node.stage] = {node.size, room, 0};
      cuts += 1 + (node.size[along] < panel[along]);
      room[along] -= node.size[along];
      if (saw.reaches(node.stage)) offer({room, node.size, i, along, saw.exact(node.stage) && count > 1});
    }
    if (!saw.stages && count > 2) {
      Pair room = size;
      room[1 - axis] -= extent[1 - axis];
      if (after(1) < count) offer({room, extent, 0, 1 - axis, false});
    }
    return within(extent, size) && (stock->flaws.empty() || lay_out()) && (!job->fussy() || sawing() < kNever);
  }

  bool lay_out() {
    boxes.clear(), steps_ = 0;
    Pair far;
    if (!lay(0, {0, 0}, size, far)) return false;
    return extent = {std::max(far[0], nodes[0].size[0]), std::max(far[1], nodes[0].size[1])}, true;
  }

  bool spoils(const Box& flaw, int order) const {
    return flaw.tag < 0 ? stock->margin[order] >= -flaw.tag : flaw.tag > job->orders[order].grade;
  }

  // Push a box along an axis, and sideways if that is allowed and needed, until it lies on no flaw.
  bool dodge(Box& box, Pair limit, int along, bool sideways) {
    const auto move = [&](int way, int to) {
      if (i64(to) + box.size()[way] > limit[way]) return false;
      return box.hi[way] += to - box.lo[way], box.lo[way] = to, true;
    };
    const int start = box.lo[along];
    for (int next = kDefect;;) {
      const auto hit = std::find_if(stock->flaws.begin(), stock->flaws.end(),
                                    [&](const Box& flaw) { return spoils(flaw, box.tag) && flaw.meets(box); });
      steps_ += 1 + int(stock->flaws.size()) / 4;
      if (hit == stock->flaws.end()) return true;
      next = std::min(next, hit->hi[1 - along]);
      if (move(along, hit->hi[along])) continue;
      if (!sideways || !move(1 - along, next)) return false;
      move(along, start), next = kDefect;
    }
  }

  // Place a panel's parts from `at`, each as early as the flaws allow, and report how `far` they reach.
  bool lay(int panel, Pair at, Pair limit, Pair& far) {
    const int stage = nodes[panel].stage, along = axis_of(stage);
    limit[along] -= nodes[panel].size[along];
    far = at;
    for (int i = panel + 1, end = after(panel); i < end; i = after(i)) {
      const Node& node = nodes[i];
      limit[along] += span(node, along);
      Box box{at, {at[0] + node.size[0], at[1] + node.size[1]}, node.order};
      if (node.order >= 0) {
        if (!dodge(box, limit, along, !job->saw.exact(stage) || nodes.size() == 2)) return false;
        boxes.push_back(box);
      } else {
        for (const size_t placed = boxes.size(); !lay(i, at, limit, box.hi); boxes.resize(placed)) {
          int next = kDefect;
          for (const Box& flaw : stock->flaws)
            if (flaw.hi[along] > at[along]) next = std::min(next, flaw.hi[along]);
          // Nested retries could multiply without end.
          if (next > limit[along] - node.size[along] || steps_ > 60 * int(nodes.size() + stock->flaws.size()))
            return false;
          at[along] = next;
        }
      }
      at[along] = std::max(box.hi[along], at[along] + span(node, along));
      far = {std::max(far[0], box.hi[0]), std::max(far[1], box.hi[1])};
    }
    return true;
  }

  void slide(int way) {
    sort_along(boxes.data(), boxes.data() + boxes.size(), way);
    for (Box& box : boxes) {
      int to = 0;
      const auto stop_at = [&](const Box& other) {
        if (other.hi[way] <= box.lo[way] && other.meets(box, 1 - way)) to = std::max(to, other.hi[way]);
      };
      std::for_each(boxes.data(), &box, stop_at);
      for (const Box& flaw : stock->flaws)
        if (spoils(flaw, box.tag)) stop_at(flaw);
      box.hi[way] -= box.lo[way] - to, box.lo[way] = to;
    }
  }
};

}  // namespace cutwright
