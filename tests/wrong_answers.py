"""A plausible wrong answer to each coding problem, for test_course.py to hand in.

Each function is pasted into its notebook, and may use the names that are defined there.
Its docstring says what the mistake is.
"""
# ruff: noqa: F821

# The visible checks catch these. All the others are left to the hidden tests.
CAUGHT_IN_SIGHT = {"fool"}


def best_seating(W, pull, fee):
    """Moves one guest at a time, and stops at a local minimum."""

    def value(x):
        return cost(W, x) - pull @ x + fee @ abs(x)

    x = np.sign(pull)
    for i in 3 * list(range(len(W))):
        x = min((np.where(np.arange(len(W)) == i, side, x) for side in (0, 1, -1)), key=value)
    return x


def best_bargain(W, pull, fee):
    """Improves the quotient once, and does not ask again."""
    x = np.sign(pull) * (abs(pull) > fee)
    s, t = cost(W, x), pull @ x - fee @ abs(x)
    rival = best_seating(t * W, s * pull, s * fee)
    return rival if pull @ rival > fee @ abs(rival) else x


def tensions(W, pull):
    """Expects whole numbers to be enough, as they are for a flow."""
    u, v = np.nonzero(np.triu(W))
    if not len(u):
        return None if pull.any() else W
    ends = (np.eye(len(W))[u] + np.eye(len(W))[v]).T
    bounds = np.column_stack([-W[u, v], W[u, v]])
    found = optimize.linprog(0 * u, A_eq=ends, b_eq=pull, bounds=bounds, integrality=1)
    if not found.success:
        return None
    Y = np.zeros(W.shape)
    Y[u, v] = Y[v, u] = found.x
    return Y


def spot_checks():
    """An odd cycle, which passes the checks on one guest only."""
    return matrix(nx.cycle_graph(21)), np.resize([1, -1], 21)


def meanest(vectors, b, L):
    """Gives each vertex one partner whatever its weight, and makes up the rest with loops."""
    members, paths = np.flatnonzero(L), np.zeros((len(b), len(b)), dtype=int)
    partners = members[optimize.linear_sum_assignment(vectors[L] @ vectors[L].T)[1]]
    paths[members, partners] = 1
    return paths + paths.T + np.diag(2 * (b - 1) * L)


def inverse_square(total, step):
    """Takes it for granted that alpha is positive."""
    values, basis = np.linalg.eigh(total)
    low, high = 0, len(total)
    for _ in range(60):
        alpha = (low + high) / 2
        low, high = (alpha, high) if ((alpha + step * values) ** -2).sum() > 1 else (low, alpha)
    return (basis / (alpha + step * values) ** 2) @ basis.T


def reweigh(Fs, loads):
    """Keeps the eigenvectors of the equal weights, and never adds an inequality."""
    (T, m), pool = loads.shape, np.linalg.eigh(Fs.sum(axis=0))[1].T
    heights = np.einsum("ki,tij,kj->kt", pool, Fs, pool)
    rows = np.block([[loads.T, np.zeros((m, 1))], [-heights, np.ones((len(pool), 1))]])
    best = optimize.linprog([0] * T + [-1], rows, [1] * m + [0] * len(pool))
    p, mix = np.split(-best.ineqlin.marginals, [m])
    return best.x[:T], (pool.T * mix) @ pool / mix.sum(), p / p.sum()


def shortcut():
    """Turns the line in every round, so that the matrices almost commute."""
    turns = np.radians(50) * (np.arange(200) % 4)
    return [4 * np.outer(u, u) for u in np.column_stack([np.cos(turns), np.sin(turns)])]


def cool(multiply, top, u, times):
    """Stops at a degree that was enough for the visible checks."""
    degree = math.ceil(3.5 * math.sqrt(top * max(times))) + 10
    terms = [u, u - 2 / top * multiply(u)]
    while len(terms) <= degree:
        terms.append(2 * (terms[-1] - 2 / top * multiply(terms[-1])) - terms[-2])
    weights = special.ive(np.arange(degree + 1), times[:, None] * top / 2)
    return 2 * weights @ np.array(terms) - np.outer(weights[:, 0], u)


def trace(multiply, n, budget, rng):
    """Measures the large eigenvalues, and forgets all the small ones."""
    Q = np.linalg.qr(multiply(rng.standard_normal((n, budget // 2))))[0]
    return (Q * multiply(Q)).sum()


def fool(U):
    """Hides a square, but puts loops elsewhere, so the square's next eigenvector gives it away."""
    seen = {}
    for pair in itertools.combinations(range(90), 2):
        other = seen.setdefault(tuple(np.sign(U[:, pair]).sum(axis=1)), pair)
        if other != pair:
            break
    M = 2 * np.eye(90, dtype=int)
    M[[*pair, *other]] = 0
    M[np.ix_(pair, other)] = M[np.ix_(other, pair)] = 1
    return M


def absorb(W, r, oracle):
    """Never turns a layer round."""
    x = np.zeros(len(W), dtype=int)
    while (core := W[np.ix_(x == 0, x == 0)]).any():
        layer = oracle(core)
        if int(cost(core, layer)) > r * int(vol(core, layer)):
            break
        x[x == 0] = layer
    return x


def balance(W, x, layer, slack):
    """Remembers the lean so far, but keeps only one last turn for each."""
    best, before = {0: (0, [1])}, np.zeros_like(x)
    for k in range(layer.max() + 1):
        part, options = x * (layer == k), {}
        for (total, (paid, turns)), turn in itertools.product(best.items(), (1, -1)):
            option = (paid + before @ W @ part * turns[-1] * turn, [*turns, turn])
            lean = total + turn * part.sum()
            options[lean] = min(option, options.get(lean, option))
        best, before = options, part
    balanced = [option for total, option in best.items() if abs(total) <= slack]
    return np.array(min(balanced)[1][1:]) if balanced else None


def safe_edges(W):
    """Tries only the sets that hold one end of the edge."""
    degree = W.sum(axis=1)
    return {(i, j) for i, j in np.argwhere(np.triu(np.minimum.outer(degree, degree) < 2 * W))}


def trap():
    """The right shape, with a light edge that is not light enough."""
    path = [(0, 1, 10**6), (1, 2, 30), (2, 3, 10**6)]
    return matrix(7, [*path, (0, 4, 100), (3, 4, 100), (4, 5, 100), (5, 6, 100), (4, 6, 100)])


def convoy(roles):
    """Saves a dummy by merging the gate with the depot, so that members are counted."""
    k, h = len(roles), len(roles) + 1
    members, C = np.arange(k), np.zeros((2 * h, 2 * h), dtype=int)
    C[members, k] = C[members + h, k] = C[k, members + h * (roles < 0)] = 1
    return C + np.roll(C, h, axis=(0, 1)).T


def buyers(W, b, L):
    """Makes the numerator least, and not the ratio."""
    return ~L & (2 * W[L].sum(axis=0) > W.sum(axis=0) + W.sum(axis=1))


def best_map(d):
    """Tries to preserve every pair, dominant or not."""
    inside = np.array(list(itertools.product([False, True], repeat=len(d))))
    crossing = (inside.T[:, None] & ~inside.T[None]).reshape(d.size, -1).astype(float)
    column = d.reshape(-1, 1)
    rows = np.block([[crossing, 0 * column], [-crossing, column]])
    best = optimize.linprog([0] * len(inside) + [-1], rows, np.append(d, 0 * d))
    return {frozenset(np.flatnonzero(S)): c for S, c in zip(inside, best.x[:-1], strict=True)}


def unmappable(N):
    """A one-way street, which is as lopsided as can be, but is only a hill."""
    return np.maximum(np.arange(N)[:, None] - np.arange(N), 0)
