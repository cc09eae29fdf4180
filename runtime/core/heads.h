/* --- What every kernel of a product of risks needs. With the features
 * f = cos(2 pi (frequencies z + phases)), and the weights of a head:
 *
 *   s[k] = gain[k] (coefficients[k] . f) + slopes[k] . z + intercept[k]
 *   p = product over k of logistic(s[k] + tail[k] s[k]^3)
 */

/* Stands for what the features cannot say. */
static const float kNoValue = -FLT_MAX;

/* Each weight is that of head `index`, moved by `share` towards that of head
 * `before`. Both are the same head if it is for just these steps. */
typedef struct {
  size_t index;
  size_t before;
  float share;
} Head;

/* For 1 to `horizon` steps left. The table of the heads' steps runs from 1 to
 * the horizon. Without one, every step has a head. */
static CORE_INLINE void FindHead(const Model* model, size_t left, Head* head) {
  head->index = left - 1u;
  head->before = head->index;
  head->share = 0.0f;
  if (model->head_steps != 0u) {
    const uint32_t* steps = TableAt(model, model->head_steps);
    size_t i = 0u;
    while (ReadSize(steps, i) < left) {
      i++;
    }
    head->index = i;
    head->before = i;
    if ((i > 0u) && (ReadSize(steps, i) > left)) {
      const size_t after = ReadSize(steps, i);
      const size_t before = ReadSize(steps, i - 1u);
      head->before = i - 1u;
      head->share =
          ((float)after - (float)left) / ((float)after - (float)before);
    }
  }
}

/* Whether risk 0 is in truth the margin of a lower bound. */
static CORE_INLINE bool HasMargin(const Model* model) {
  return Magnitude(model->least_risk) != 0u;
}

/* A value that rises with the probability: minus the odds of a Failure, while
 * they are under 2^64. Lower values rank by the deficit, so that hopeless
 * inputs do not tie. It is not finite if any logit was not. */
static CORE_INLINE float RankOf(float odds, float deficit) {
  const float max_odds = 1.8446744e19f;
  const float max_deficit = 90.0f; /* Just above 2 log(max_odds). */
  const bool small = Magnitude(odds) < Magnitude(max_odds);
  const bool sound = Magnitude(deficit) < Magnitude(max_deficit);
  const float beyond = max_odds + (max_odds * deficit);
  return -((small && sound) ? odds : beyond);
}
