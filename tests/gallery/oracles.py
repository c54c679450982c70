"""The gallery's problems by other methods than fracflow's, in SI and with NumPy alone."""
import math

import numpy as np


def theis(radius, time, rate, transmissivity, storativity):
    """The drawdown, by the series of the exponential integral."""
    u = radius**2 * storativity / (4 * transmissivity * time)
    series = sum((-u)**k / (k * math.factorial(k)) for k in range(1, 30))
    return rate / (4 * np.pi * transmissivity) * (-np.euler_gamma - np.log(u) - series)


def bilinear_drawdown(time, length, flow, transmissivity, beta, conductivity, storage, own_storage):
    """At the end of one wing of a fracture, which yields `flow`, with Forchheimer's law.

    Finite volumes along it, and from each a row of them into the rock on both sides.
    """
    along = np.concatenate([[0], np.geomspace(0.05, length, 90)])
    across = np.concatenate([[0], np.geomspace(1e-3, 100, 70)])

    def line(nodes, conductances):
        ends = np.concatenate([[0], (nodes[1:] + nodes[:-1]) / 2, nodes[-1:]])
        steps = np.diff(np.eye(len(nodes)), axis=0)
        return np.diff(ends), steps.T * (conductances / np.diff(nodes)) @ steps

    depths, rock = line(across, 2 * conductivity)
    mass = 2 * storage * depths
    mass[0] += own_storage
    fall = np.zeros((len(along), len(across)))
    speed = np.zeros(len(along) - 1)
    for step in np.diff(time * np.linspace(0, 1, 201)**2):
        inverse = np.linalg.inv(rock + np.diag(mass / step))
        sealed = fall * mass / step @ inverse
        for _ in range(8):
            conducts = 1 / (1 / transmissivity + beta * speed)
            widths, fracture = line(along, conducts)
            load = widths * sealed[:, 0] / inverse[0, 0]
            load[0] += flow
            wall = np.linalg.solve(fracture + np.diag(widths / inverse[0, 0]), load)
            speed = (speed + conducts * abs(np.diff(wall)) / np.diff(along)) / 2
        fall = sealed + np.outer(wall - sealed[:, 0], inverse[0] / inverse[0, 0])
    return fall[0, 0]


class Graph:
    """Nodes at `points`, joined in `pairs` by `conductances`. Those on the box are `held`."""
    def __init__(self, points, pairs, conductances, box):
        self.points, self.pairs, self.conductances = points, pairs, conductances
        self.held = (np.minimum(points - box[0], box[1] - points) < 1e-6).any(axis=1)

    def pressures(self, sources, held, values=0):
        """Under `sources` at the nodes, which may have several columns."""
        matrix = np.zeros((len(self.points), ) * 2)
        for i, j in self.pairs.T, self.pairs.T[::-1]:
            np.add.at(matrix, (i, i), self.conductances)
            np.add.at(matrix, (i, j), -self.conductances)
        # This gives isolated clusters a pressure.
        matrix[np.diag_indices_from(matrix)] *= 1 + 1e-12
        matrix[held] = 0
        matrix[held, held] = 1
        return np.linalg.solve(matrix, np.where(held, values, sources.T).T)

    def flows(self, pressures):
        """For each pair: the node upstream, that downstream, and the flow."""
        flows = -self.conductances * np.diff(pressures[self.pairs])[:, 0]
        return (*np.where(flows > 0, self.pairs.T, self.pairs.T[::-1]), abs(flows))


class Pipes(Graph):
    """Kirchhoff's laws for traces, as rows x1, y1, x2, y2, aperture, and a viscosity of 1."""
    def __init__(self, traces, box, wells=()):
        starts, spans = traces[:, :2], traces[:, 2:4] - traces[:, :2]

        def cross(a, b):
            return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]

        nodes, pairs, apertures = {}, [], []
        for start, span, aperture in zip(starts, spans, traces[:, 4]):
            with np.errstate(divide="ignore", invalid="ignore"):
                own, other = (cross(starts - start, v) / cross(span, spans) for v in (spans, span))
                enters, leaves = np.sort((np.array(box) - start) / span, axis=0)
            low, high = max(0, *enters), min(1, *leaves)
            stops = [(well - start) @ span / (span @ span) for well in wells
                     if abs(cross(well - start, span)) < 0.01 * np.hypot(*span)]
            stops = [s for s in (*stops, *own[(other >= 0) & (other <= 1)]) if low < s < high]
            chain = [
                nodes.setdefault(tuple((start + s * span).round(7)), len(nodes))
                for s in sorted([low, high, *stops])
            ]
            pairs += zip(chain, chain[1:])
            apertures += [aperture] * (len(chain) - 1)
        points, pairs, self.apertures = np.array(list(nodes)), np.array(pairs), np.array(apertures)
        self.lengths = np.hypot(*np.diff(points[pairs], axis=1)[:, 0].T)
        self.wells = [np.hypot(*(points - well).T).argmin() for well in wells]
        self.box = box
        super().__init__(points, pairs, self.apertures**3 / 12 / self.lengths, box)

    def permeability(self):
        """Under uniform gradients on all sides."""
        def mean_flux(axis):
            up, down, flows = self.flows(
                self.pressures(np.zeros(len(self.points)), self.held, -self.points[:, axis]))
            return flows @ (self.points[down] - self.points[up]) / np.prod(np.diff(
                self.box, axis=0))

        return np.array([mean_flux(0), mean_flux(1)])

    def permeability_along_x(self):
        """Between two opposite sides, with the others closed."""
        x = self.points[:, 0]
        ends = (abs(x[:, None] - np.array(self.box)[:, 0]) < 1e-6).any(axis=1)
        up, down, flows = self.flows(self.pressures(0 * x, ends, -x))
        return flows @ (x[down] - x[up]) / np.prod(np.diff(self.box, axis=0))

    def breakthrough(self, end, rates, pulse, dispersivity, porosity, diffusion):
        """Times, and the second well's concentration if the first injects 1 until `pulse`.

        In Laplace's domain each pipe has a closed form, with dispersion, and diffusion into
        endless rock. The transform is inverted as a Fourier series.
        """
        sources = np.zeros(len(self.points))
        sources[self.wells] = rates
        up, down, flows = self.flows(self.pressures(sources, self.held))
        flows = np.maximum(flows, 1e-9 * rates[0])
        leaving = np.maximum(
            np.bincount(down, flows, len(sources)) - np.bincount(up, flows, len(sources)), 0)
        transform = []
        for s in (4 + 1j * np.pi * np.arange(256)) / end:
            uptake = (self.apertures * s + 2 * porosity * np.sqrt(diffusion * s)) / flows
            root = np.sqrt(1 + 4 * dispersivity * uptake)
            forth, back = (np.exp((sign - root) * self.lengths / (2 * dispersivity))
                           for sign in (1, -1))
            spread = flows * root / (1 - forth * back)
            matrix = np.diag(leaving + 0j)
            np.add.at(matrix, (up, up), spread + flows * (1 - root) / 2)
            np.add.at(matrix, (down, down), spread - flows * (1 + root) / 2)
            np.add.at(matrix, (down, up), -spread * forth)
            np.add.at(matrix, (up, down), -spread * back)
            transform.append(
                np.linalg.solve(matrix, np.maximum(sources, 0))[self.wells[1]] *
                -np.expm1(-s * pulse) / s)
        values = np.fft.irfft(transform, 4096)
        times = np.arange(len(values)) * 2 * end / len(values)
        return times[times <= end], (values * np.exp(4 * times / end) / times[1])[times <= end]


class Sheets(Graph):
    """Linear finite elements on the triangles of a 3D network in tight rock, with the cubic law.

    Each bore is a straight path. Where it crosses a fracture, its link is a ring as wide as the
    cell, within which Thiem's formula holds.
    """
    def __init__(self, points, triangles, apertures, box, paths, radius, viscosity):
        _, first, numbers = np.unique(points.round(5), axis=0, return_index=True,
                                      return_inverse=True)
        points, triangles = points[first], numbers.ravel()[triangles]
        corners = points[triangles]
        ahead, behind = np.roll(corners, -1, axis=1) - corners, np.roll(corners, 1,
                                                                        axis=1) - corners
        normals = np.cross(ahead[:, 0], behind[:, 0])
        areas = np.linalg.norm(normals, axis=1) / 2
        transmissivities = apertures**3 / 12 / viscosity
        conductances = (ahead * behind).sum(axis=2) * (transmissivities / (4 * areas))[:, None]
        pairs = np.stack([np.roll(triangles, -1, axis=1), np.roll(triangles, 1, axis=1)], axis=2)
        super().__init__(points, pairs.reshape(-1, 2), conductances.ravel(), box)
        self.areas = np.bincount(triangles.ravel(), areas.repeat(3) / 3)

        def crossings(start, span):
            """In order along a segment: its share, the triangle, and its corners' weights."""
            frames = np.stack([ahead[:, 0], behind[:, 0],
                               np.broadcast_to(-span, normals.shape)], axis=2)
            u, v, share = np.linalg.solve(frames, (start - corners[:, 0])[..., None])[..., 0].T
            weights = np.stack([1 - u - v, u, v], axis=1)
            crossed = np.flatnonzero((weights >= 0).all(axis=1) & (share >= 0) & (share <= 1))
            return sorted((share[k], k, weights[k]) for k in crossed)

        links = []
        for bore, (top, bottom) in enumerate(np.array(paths, float)):
            span = bottom - top
            for share, k, _ in crossings(top, span):
                normal, width = normals[k] / (2 * areas[k]), np.sqrt(2 * areas[k])
                first = ahead[k, 0] / np.linalg.norm(ahead[k, 0])
                ring = np.zeros(len(points))
                for angle in np.arange(16) * np.pi / 8:
                    spot = top + share * span + width * (np.cos(angle) * first +
                                                         np.sin(angle) * np.cross(normal, first))
                    for _, cell, weights in crossings(spot - 1e-5 * span, 2e-5 * span):
                        ring[triangles[cell]] += weights
                # The hole is an ellipse.
                hole = radius * (1 + np.linalg.norm(span) / abs(normal @ span)) / 2
                links.append((bore, ring / ring.sum(), apertures[k], hole,
                              np.log(width / hole) / (2 * np.pi * transmissivities[k])))
        self.bores, self.rings, self.apertures, self.radii, thiem = map(np.array, zip(*links))
        self.responses = self.pressures(self.rings.T, self.held)
        # The bores' pressures, for a unit of flow from each link.
        self.resistances = self.rings @ self.responses + np.diag(thiem)

    def injections(self, rates, density, inertial_coefficient):
        """The links' flows, with Forchheimer's loss in the radial flow at each."""
        losses = density * inertial_coefficient / self.apertures**2 / (4 * np.pi**2 * self.radii)
        of_bore = np.eye(len(rates))[self.bores]
        flows = np.zeros(len(self.bores))
        for _ in range(50):
            each = np.linalg.solve(self.resistances + np.diag(losses * abs(flows)), of_bore)
            flows = (flows + each @ np.linalg.solve(of_bore.T @ each, rates)) / 2
        return flows

    def produced_temperature(self, time, injections, injected, initial, effusivity):
        """By upwinding, conduction into endless rock, and Stehfest's inverse Laplace transform.

        `initial` is at the nodes, and `effusivity` is √(λ C) over the water's heat capacity.
        """
        up, down, flows = self.flows(self.responses @ injections)
        cold = np.maximum(injections, 0) @ self.rings
        fresh = self.held * np.maximum(
            np.bincount(up, flows, len(cold)) - np.bincount(down, flows, len(cold)), 0)
        through = np.bincount(down, flows, len(cold)) + cold + fresh
        result = 0
        for k, weight in enumerate([1, -49, 366, -858, 810, -270], 1):
            rock = 2 * self.areas * effusivity * np.sqrt(k * np.log(2) / time)
            values = initial
            for _ in range(1000):
                values = ((np.bincount(down, flows * values[up], len(cold)) + cold * injected +
                           (fresh + rock) * initial) / (through + rock))
            result += weight / k * np.average(self.rings @ values, weights=np.maximum(
                -injections, 0))
        return result
