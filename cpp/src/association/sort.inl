#include "association/neighbours.inl"
#include "association/network.inl"

void sort_in_place(Part part, int depth, Sorter::Scratch& scratch);

// Fitted grids can be unlucky time after time. Grids of bit patterns cannot: each uses up some of the 64 bits.
Grid choose_grid(const double* x, std::size_t n, const Range& range, int bits, int depth) {
  return depth < kFittedDepths ? Grid::fitted(x, n, range, bits) : Grid(range, bits);
}

// Fetches the values, and their indices, in the order of the sorted keys.
void follow_keys(const std::int32_t* keys, std::size_t rows, std::uint32_t index_mask, Source from, Part to) {
  for (std::size_t first = 0; first < to.size; first += rows, ++keys) {
    const std::size_t count = std::min(rows, to.size - first);
    double* values = to.values + first;
    const auto index_at = [=](std::size_t row) {
      return static_cast<std::uint32_t>(keys[row * kColumns]) & index_mask;
    };
    if (to.indices == nullptr) {
      for (std::size_t row = 0; row < count; ++row) values[row] = from.values[index_at(row)];
      continue;
    }
    std::uint32_t* indices = to.indices + first;
    for (std::size_t row = 0; row < count; ++row) {
      const std::uint32_t index = index_at(row);
      values[row] = from.values[index];
      indices[row] = from.indices == nullptr ? index : from.indices[index];
    }
  }
}

// Sorts 32-bit keys, each a value's cell above its index, and then the few cells whose values are out of order.
void sort_block(Source from, Part to, const Range& range, int depth, Sorter::Scratch& scratch) {
  const std::size_t n = to.size;
  const std::size_t padded = std::max(std::bit_ceil(n), kFewestRows * kColumns);
  const int index_bits = static_cast<int>(std::bit_width(n - 1));
  const Grid grid = choose_grid(from.values, n, range, 31 - index_bits, depth);

  std::int32_t* keys = scratch.keys.hold(padded);
  for (std::uint32_t i = 0; i < static_cast<std::uint32_t>(n); ++i) {
    keys[i] = static_cast<std::int32_t>(grid.cell(from.values[i]) << index_bits | i);
  }
  std::fill(keys + n, keys + padded, std::numeric_limits<std::int32_t>::max());
  sort_keys(keys, padded / kColumns);
  follow_keys(keys, padded / kColumns, (1U << index_bits) - 1, from, to);

  for (std::size_t first = next_descent(to.values, 0, n); first < n;) {
    const std::uint32_t cell = grid.cell(to.values[first]);
    std::size_t last = first + 2;
    while (first > 0 && grid.cell(to.values[first - 1]) == cell) --first;
    while (last < n && grid.cell(to.values[last]) == cell) ++last;
    sort_in_place(to.slice(first, last), depth + 1, scratch);
    first = next_descent(to.values, last, n);
  }
}

// Joins neighbouring cells into buckets of up to `capacity` values, and turns each cell's count into its bucket.
// Returns where each bucket starts, and then the end.
std::vector<std::uint32_t> form_buckets(std::span<std::uint32_t> cells, std::size_t capacity) {
  std::vector<std::uint32_t> starts{0};
  std::uint32_t total = 0;
  for (std::uint32_t& cell : cells) {
    if (total + cell - starts.back() > capacity && total != starts.back() && cell != 0) starts.push_back(total);
    total += cell;
    cell = static_cast<std::uint32_t>(starts.size() - 1);
  }
  starts.push_back(total);
  return starts;
}

// Deals the values into buckets that fit the cache, and sorts each.
void sort_buckets(Source from, Part to, const Range& range, int depth, Sorter::Scratch& scratch) {
  const std::size_t n = to.size;
  const int bits = std::clamp(static_cast<int>(std::bit_width(n)) - 5, 8, 15);
  const Grid grid = choose_grid(from.values, n, range, bits, depth);

  std::uint16_t* cell_of = scratch.cells.hold(n);
  const std::span cells(scratch.counts.hold(std::size_t{1} << bits), std::size_t{1} << bits);
  std::fill(cells.begin(), cells.end(), 0);
  in_pieces(n, [=](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) cell_of[i] = static_cast<std::uint16_t>(grid.cell(from.values[i]));
    for (std::size_t i = begin; i < end; ++i) ++cells[cell_of[i]];
  });

  const std::vector<std::uint32_t> starts = form_buckets(cells, std::max(kBucket, n / kMostBuckets));
  std::vector<std::uint32_t> cursors = starts;
  in_pieces(n, [=, next = cursors.data()](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const std::uint32_t place = next[cells[cell_of[i]]]++;
      to.values[place] = from.values[i];
      prefetch(to.values, place + 8);
      if (to.indices == nullptr) continue;
      to.indices[place] = from.index(i);
      prefetch(to.indices, place + 16);
    }
  });

  for (std::size_t k = 0; k + 1 < starts.size(); ++k) {
    const Part bucket = to.slice(starts[k], starts[k + 1]);
    sort_in_place(bucket, depth + 1, scratch);
    checkpoint(5 * bucket.size);
  }
}

void sort_in_range(Source from, Part to, const Range& range, int depth, Sorter::Scratch& scratch) {
  if (!range.varies() || next_descent(from.values, 0, to.size) == to.size) return to.copy(from);
  if (from.values == to.values) from = set_aside(from, to.size, scratch);
  if (to.size <= kBlock) return sort_block(from, to, range, depth, scratch);
  sort_buckets(from, to, range, depth, scratch);
}

void sort_in_place(Part part, int depth, Sorter::Scratch& scratch) {
  if (part.size <= kFewValues) return insertion_sort(part);
  sort_in_range({part.values, part.indices}, part, range_of({part.values, part.size}), depth, scratch);
}
