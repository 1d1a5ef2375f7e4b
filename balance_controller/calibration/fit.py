def fit(robot, samples):
    yield
    return []
