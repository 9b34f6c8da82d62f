    double stage[{{stages}}][SFB_MODEL_STATES], stage_bar[SFB_MODEL_STATES], move[SFB_MODEL_STATES];
