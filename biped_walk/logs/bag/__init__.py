"""Record and read rosbag2 bags. See `docs/bags.md`.

To record:
    child_process   starts the recorder for a command
    recorder        the node, which subscribes to the topics of `message_types`
    writer          the rosbag2 folder

To read, begin at `reading`, which calls these in turn:
    storage         the bag's files as messages, by `mcap_file` and `sqlite_file`
    contents        which topics are one robot's
    setup_message   its profile and URDF
    streams         its messages by topic, each kind in a `table`
    samples         those tables on one time axis, by `pairing`
    gaps            what is missing
A bag is untrusted input, so all of these keep to `limits`.
"""
