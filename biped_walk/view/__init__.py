"""Show a walk: live or from a bag, in the browser, in RViz or as an animation.

Every view draws a `figure`, made of `shapes`, in the posture of a `snapshot`. `options` checks
what the command line asks for.

    In the browser   `server` serves a `scene`, as often as `pacing` says
      a live robot   `node`, which `beside` starts; its `remote` steers a simulation, over `topics`
      a bag          `bag_page`, from a `playback`
    In RViz          `rviz`, from a `playback` too
    As an animation  `storyboard` simulates the frames, and `film` draws them by `raster`
"""
