"""Prints examples/cases/outcrop.csv: long joints, and short ones that run from one to the next."""
import math
import random


def rows():
    draw = random.Random(3).random
    along = math.cos(math.radians(25)), math.sin(math.radians(25))

    def place(u, v):
        return 15 + u * along[0] - v * along[1], 10 + u * along[1] + v * along[0]

    # Each is (u1, v1, u2, v2), along and across the strike from the middle of the pavement.
    long = []
    v = -15
    while v < 15:
        u = -22 - 10 * draw()
        while u < 18:
            length = 7 + 18 * draw()
            long.append((u, v + 0.7 * draw(), u + length, v + 0.7 * draw()))
            u += length + 1 + 3 * draw()
        v += 1.1 + 1.2 * draw()
    traces = [(joint, 0.06 * math.sqrt(joint[2] - joint[0])) for joint in long]
    for _ in range(150):
        u, v, lean = 36 * draw() - 18, 30 * draw() - 15, 0.3 * draw() - 0.15
        met = [
            v1 + (v2 - v1) * (u - u1) / (u2 - u1) for u1, v1, u2, v2 in long if u1 + 1 < u < u2 - 1
        ]
        low = max((w for w in met if w < v), default=-99) - 0.15
        high = min((w for w in met if w > v), default=99) + 0.15
        if high - low < 6:
            traces.append(((u, low, u + lean * (high - low), high), 0.1 + 0.1 * draw()))
    for (u1, v1, u2, v2), aperture in traces:
        ends = place(u1, v1), place(u2, v2)
        points = [[a + (b - a) * k / 200 for a, b in zip(*ends)] for k in range(201)]
        if sum(0.5 < x < 29.5 and 0.5 < y < 19.5 for x, y in points) > 20:
            yield ",".join(f"{value:.2f}" for value in (*ends[0], *ends[1], aperture))


def text():
    return "\n".join([
        "# Synthetic: drawn at random by tests/gallery/make_outcrop.py.",
        "x1,y1,x2,y2,aperture (mm)", *rows(), ""
    ])


if __name__ == "__main__":
    print(text(), end="")
