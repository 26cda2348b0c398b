"""The registers, gadgets and order of docs/lower-bound.md, with each tight tree taken as its HD."""

from pnforest.hd.decomposition import cells_of, pack, value_of, vector_of
from tests.paper.rooted import merged

LONG_PATH = 6
"""L. Along a path an HD stops changing after four nodes, so a longer one would show no more."""


def tight(value):
    return pack((value, value))


def full_life(height):
    """M(h)."""
    return (3**height + 1) // 2


def band_width(depth, height):
    """w(h)."""
    return max(depth - 1 - height, 0)


def failed_value(depth, height):
    """f(h)."""
    if height < 2:
        return band_width(depth, 0) + 7 if height else 5
    return failed_value(depth, height - 1) + 4 * band_width(depth, height - 1) + 2


class Register:
    """A path of a fixed length, used from its far end. It refuses what the proof does not allow."""

    def __init__(self, band, usable, reserved=0):
        self.band, self.stamp = band, 0
        self.unused, self.reserved = usable + reserved, reserved
        self.used = []
        """The HD of the part that is used, once there is one."""
        self.hd = self.hd_with([])

    def hd_with(self, trees):
        """Its HD if these hung at the next unused node."""
        hd = merged([*self.used, *trees])
        for _ in range(self.unused - 1):
            hd = merged([hd])
        return hd

    def hang(self, value, copies):
        assert self.unused > self.reserved, "the register is used up"
        rest = pack(vector_of(self.hd), [cell for cell in cells_of(self.hd) if cell <= value])
        assert value_of(rest) < value, "the register holds that value already"
        self.hd = self.hd_with([tight(value)] * copies)
        self.used, self.unused = [merged([*self.used, *[tight(value)] * copies])], self.unused - 1

    def write(self, value):
        self.hang(value, 2)

    def seal(self, value):
        self.hang(value, 1)

    def advance(self):
        self.stamp += 1
        assert self.stamp < 2 ** len(self.band), "the stamp does not fit its band"
        self.write(self.stamp_cells()[0])

    def stamp_cells(self):
        return [cell for bit, cell in enumerate(self.band) if self.stamp >> bit & 1]


class Leaf:
    """A gadget of height 0. In its methods, `moved` has the leaves whose moves are imagined."""

    height, life, children, failed_value = 0, 1, (), 5

    def __init__(self, depth):
        width = band_width(depth, 0)
        self.register = Register(range(6, 6 + width), 2 * 2**width, LONG_PATH)
        self.is_sealed = False
        self.leaves = [self]

    def move(self):
        self.register.seal(5)
        self.is_sealed = True

    def reset(self):
        self.register.advance()
        self.is_sealed = False

    def has_failed(self, moved=()):
        return self.is_sealed or self in moved

    def hd(self, moved=()):
        return self.register.hd_with([tight(5)]) if self in moved else self.register.hd

    def stamp_cells(self):
        return self.register.stamp_cells()


class Gadget:
    """Two children on the path child - b - a - r - a - b - child."""

    def __init__(self, depth, height):
        self.height, self.failed_value = height, failed_value(depth, height)
        self.children = [
            type(self)(depth, height - 1) if height > 1 else Leaf(depth) for _ in range(2)
        ]
        self.leaves = [leaf for child in self.children for leaf in child.leaves]
        width, start = band_width(depth, height), self.failed_value + 1
        bands = [range(start + n * width, start + (n + 1) * width) for n in range(4)]
        usable = 2**width * (self.failed_value - self.children[0].failed_value + 1)
        self.registers = [Register(band, usable) for band in bands]
        self.a, self.b = self.registers[:2], self.registers[2:]
        self.begin_phase_1()

    def begin_phase_1(self):
        self.phase = 1
        for register, child in zip(self.a, self.children, strict=True):
            self.aim(register, child)

    def aim(self, register, child):
        for value in range(self.failed_value - 2, child.failed_value - 1, -1):
            if value not in child.stamp_cells():
                register.write(value)

    def switch(self, child):
        side = self.children.index(child)
        child.reset()
        self.a[side].seal(self.failed_value - 1)
        self.aim(self.b[side], child)
        self.phase = 2

    def reset(self):
        for child in self.children:
            child.reset()
        self.advance()
        self.begin_phase_1()

    def advance(self):
        for register in self.registers:
            register.advance()

    def has_failed(self, moved=()):
        return (all if self.phase == 1 else any)(each.has_failed(moved) for each in self.children)

    def hd(self, moved=()):
        sides = [
            merged([merged([child.hd(moved), b.hd]), a.hd])
            for child, a, b in zip(self.children, self.a, self.b, strict=True)
        ]
        return merged([*sides, tight(self.failed_value - 1)])

    def stamp_cells(self):
        return [cell for register in self.registers for cell in register.stamp_cells()]

    @property
    def life(self):
        spare = full_life(self.height - 1) if self.phase == 1 else 0
        return sum(child.life for child in self.children) - 1 + spare


def play(top, silent_leaves):
    """Play the order. After each hit it yields the top's child, and after each switch None."""
    while True:
        silent, walk = silent_leaves(top), [top]
        while children := walk[-1].children:
            if walk[-1].phase == 1:
                walk.append(next(each for each in children if not each.has_failed(silent)))
            else:
                walk.append(max(children, key=lambda each: each.life))
        assert walk[-1] not in silent, "the hit may cost nothing"
        walk[-1].move()
        yield walk[1]
        lowest = max(index for index, gadget in enumerate(walk[:-1]) if gadget.phase == 1)
        if lowest == 0:
            return
        walk[lowest].switch(walk[lowest + 1])
        yield None
