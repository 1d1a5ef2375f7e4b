"""Show a walk: live or from a bag, in the browser, in RViz or as an animation.

Every view draws a `figure`, made of `shapes`, in the posture of a `snapshot`.

    In the browser   `server` serves a `scene`
      a live robot   `node`, which runs as a `child_process`; its `remote` steers a simulation
      a bag          `bag_page`, from a `playback`
    In RViz          `rviz`, from a `playback` too
    As an animation  `storyboard` simulates the frames, and `film` draws them
"""
