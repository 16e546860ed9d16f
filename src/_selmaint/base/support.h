// The little that Cython cannot say itself: a growing array, sort keys and a clock.
#pragma once
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <new>
#include <utility>

// A growing array of plain data. Unlike std::vector it grows by realloc and leaves new items unset,
// so a gigabyte grows without a second copy and without a pause that Ctrl-C would have to wait out.
template <class T> class Buffer {
    T *items = nullptr;
    size_t count = 0, room = 0;

    void grow(size_t wanted) {
        if (wanted > SIZE_MAX / 4 / sizeof(T)) throw std::bad_alloc();
        size_t larger = wanted + wanted / 4 + 16;
        void *moved = std::realloc(items, larger * sizeof(T));
        if (!moved) throw std::bad_alloc();
        items = static_cast<T *>(moved);
        room = larger;
    }

    void check([[maybe_unused]] size_t index, [[maybe_unused]] size_t end) const {
#ifdef SELMAINT_CHECKED
        if (index >= end) {
            std::fprintf(stderr, "selmaint: index %zu in a buffer of %zu\n", index, count);
            std::abort();
        }
#endif
    }

  public:
    Buffer() = default;
    Buffer(const Buffer &) = delete;
    Buffer &operator=(const Buffer &) = delete;
    ~Buffer() { std::free(items); }

    T &operator[](size_t index) { check(index, count); return items[index]; }
    T *at(size_t index) { check(index, count + 1); return items + index; }
    ptrdiff_t size() const { return static_cast<ptrdiff_t>(count); }
    double bytes() const { return static_cast<double>(count * sizeof(T)); }
    void clear() { count = 0; }
    void truncate(size_t wanted) { check(wanted, count + 1); count = wanted; }
    void resize(size_t wanted) { if (wanted > room || !items) grow(wanted); count = wanted; }
    void fill(size_t wanted, T value) { resize(wanted); for (size_t i = 0; i < wanted; i++) items[i] = value; }
    void push(T value) { if (count == room) grow(count + 1); items[count++] = value; }
    void extend(const T *values, size_t more) {
        resize(count + more);
        if (more) std::memcpy(items + count - more, values, more * sizeof(T));
    }
    T pop() { check(0, count); return items[--count]; }
    void swap(Buffer &other) {
        std::swap(items, other.items);
        std::swap(count, other.count);
        std::swap(room, other.room);
    }
};

// A total order, so that every standard library sorts alike.
struct Keyed {
    double key, tie;
    int index;
    bool operator<(const Keyed &other) const {
        if (key != other.key) return key < other.key;
        return tie != other.tie ? tie < other.tie : index < other.index;
    }
};

inline Keyed keyed(double key, double tie, int index) { return {key, tie, index}; }

inline double clock_seconds() {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}
