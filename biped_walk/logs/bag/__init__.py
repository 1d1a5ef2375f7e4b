"""Bags: record them, and read them as users have them. See `docs/bags.md`.

To record:
    beside          starts the recorder beside a command
    recorder        the node, which takes the topics of `message_types`
    writer          the rosbag2 folder

To read, begin at `reading`, which calls these in turn:
    storage         the bag's files as messages, by `metadata`, `mcap_file` and `sqlite_file`
    contents        which topics are one robot's
    recorded_robot  its profile
    streams         its messages sorted by what they are, each kind in a `table`
    samples         those tables as one row in time, by `pairing`
    gaps            what is missing
A bag may come from anybody, so all of these keep to `limits`.
"""
