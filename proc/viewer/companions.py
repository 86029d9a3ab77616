"""Keys that come and go together, so that no single click in a panel leaves a scene that cannot be built."""

from proc.scene.document import Keys
from proc.viewer.history import State
from proc.viewer.starts import Starts

# By table: the keys that mean nothing without one of some others.
_NEEDS: dict[str, dict[str, str]] = {
    "terrain": {"read": "source", "method options": "points source", "lines": "points"},
    "sun": {"zone latitude longitude": "time"},
    "cloud": {"position width facing": "silhouette", "radius keyframe": "points"},
}
# The keys that a new one replaces.
_REPLACES = {
    ("terrain", "source"): "points noise",
    ("terrain", "noise"): "points source",
    ("sun", "time"): "azimuth elevation",
    ("cloud", "silhouette"): "points",
}


def applies(state: State, path: Keys) -> bool:
    """Whether a key means anything beside the others of its table."""
    if sum(isinstance(key, str) for key in path) != 2:
        return True
    table = state.get(path[:-1], {})
    return all(
        any(other in table for other in others.split())
        for names, others in _NEEDS.get(str(path[0]), {}).items()
        if path[-1] in names.split()
    )


def put(state: State, path: Keys, value: object, starts: Starts) -> State:
    """Set a key or, with None, remove it, and add and remove those that go with it."""
    table, names = path[:-1], tuple(key for key in path if isinstance(key, str))
    is_new, after = state.get(path) is None, state.put(path, value)
    if len(names) != 2 or not isinstance(path[-1], str) or not (is_new or value is None):
        return after.put(("terrain", "options"), None) if names == ("terrain", "method") else after
    wanted: dict[str, object] = {}
    if value is not None:
        wanted = dict.fromkeys(_REPLACES.get((names[0], names[1]), "").split())
    if names == ("terrain", "method"):  # options belong to one method
        wanted["options"] = None
    elif names == ("sun", "time") and value is not None and not starts.is_located:
        wanted |= {"latitude": 46, "longitude": 0}
    elif names in (("sun", "latitude"), ("sun", "longitude")):
        other = "longitude" if names[1] == "latitude" else "latitude"
        wanted[other] = None if value is None else 0
    elif names == ("cloud", "silhouette") and value is None:
        wanted["points"] = [state.get((*table, "position"))]
    elif names == ("cloud", "silhouette"):
        wanted |= {"position": state.get((*table, "points", 0)), "width": round(starts.reach / 4, -1) or 1}
    for name, companion in wanted.items():
        after = after.put((*table, name), companion)
    for name in after.get(table, {}):
        after = after if applies(after, (*table, name)) else after.put((*table, name), None)
    return after
