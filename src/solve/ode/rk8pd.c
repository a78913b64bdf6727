/* GSL's rk8pd, the 8(7) pair of Prince and Dormand (1981), with two things that GSL leaves out:
 * dense output, and a test for stiffness. Both come from the method's stages, which are noted as
 * GSL asks for them. */
#include "solve/ode/method.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>
#include <string.h>

enum {
    OWN_STAGES = 13,        /* of rk8pd; the last is at t + h */
    END_STAGE = OWN_STAGES, /* f(t + h, y1) */
    EXTRA_STAGES = 3,       /* for the curve */
    STAGES = OWN_STAGES + 1 + EXTRA_STAGES,
    UNUSED_STAGES = 4, /* those after the first that only lead to later ones */
    WEIGHTS = STAGES - UNUSED_STAGES
};

/* A continuous extension by bootstrapping (Enright, Jackson, Norsett and Thomsen 1986). The first
 * extra stage is of order 5 and the others of order 6. The curve meets the conditions of order 6
 * exactly, and its other freedom minimises, by least squares, the error terms of orders 7 to 9:
 * their norms are 2e-7, 3e-6 and 6e-6, against 3e-5 for the pair's own error estimate. The weights
 * are of stage 0 and of stages 5 onwards. They are not from a publication: they are derived from
 * GSL's tableau by tests/solve/check_dense_output.py, which states each choice and checks them. */
static const double EXTRA_NODES[EXTRA_STAGES] = {0.3, 0.7, 0.5};

static const double EXTRA_WEIGHTS[EXTRA_STAGES][WEIGHTS] = {
    {0.045221286390302325, 0.0462504675447602, 0.21676522940872445, -0.00063339257929396,
     -0.010197086769337768, 0.0023321819861731007, 0.0005245215580092707, 0.005684428145118653,
     -0.000883629055203252, -0.005064006629253161},
    {0.038538343608488554, -0.10121475599799828, 0.2551041902601908, 0.7120270461200834,
     -0.5396825892608009, 0.3583869741159718, -0.01953268386801229, 0.051949961972194446,
     -0.07122260397122487, 0.026816329787175724, -0.011170212766068551},
    {0.04575838243381816, 0.03558419950226287, 0.21036212032948354, 0.1794899646316059,
     -0.09806202951867454, 0.09502254398210287, 0.005616487519326655, -0.013399995200639187,
     0.007301550663687114, 0.003836562942069315, 0.08020677471276691, -0.051716561997809406},
};

/* Row k gives the coefficient of s^k in (y - y0)/h. */
static const double CURVE_WEIGHTS[LV_DEGREE + 1][WEIGHTS] = {
    {0.04532528461075117, 0.05393869762855159, 0.21337957581859016, 0.1759662843082545,
     -0.11329909581782649, 0.11978272896265107, 0.0069275087943463515, -0.0073048828077311445,
     0.0024731763716987765, 0.0020411960900396653, 0.06587686568928663, -0.06604647102130667,
     0.0009391313726944128},
    {2.709484074152335e-06, 0.00016030085735448119, -1.636389928305615e-05, -0.0004384831966415259,
     0.0003367026243860094, -0.00016643941628791126, 1.5704441033645433e-05, -2.681574916799101e-05,
     3.8200522046089036e-05, -1.791733670584994e-05, 6.471262879004236e-06, 6.471262875229478e-06,
     0.5000994591434373},
    {-0.024309626763153323, 0.15370285524371494, 0.1720200692557544, -0.337262361255592,
     0.5130278937647276, -0.4010176400662989, -0.1325206196995106, 0.2006985512800912,
     -0.22178702650831902, 0.07424748001800272, -0.5913202755092204, 0.5959897548863837,
     -0.0014690546465782096},
    {0.018471806470172367, 0.07732559827898317, -0.18048921409123198, -0.5956100698158195,
     0.6305660837877164, -0.5152222526113222, -0.11466158172460324, 0.16945640554402527,
     -0.17888084830776949, 0.048436337430076234, 0.9857587863727286, 0.9857587863731627,
     -1.3309098377061155},
    {0.09846021216623187, -0.6684802791260661, -0.6145630969597878, 1.4674426832011016,
     -2.091329073087502, 1.5497729152639161, 0.4697112936066706, -0.6954251610040909,
     0.7742581340838336, -0.2790523709308029, 0.9853687332946166, -0.9934813173655785,
     -0.0026826731425474482},
    {-0.08934643341446488, -0.28087158244980015, 0.782496067344541, 2.489135613610055,
     -2.658112148941404, 2.2160167673533024, 0.5031787257403464, -0.7450097637379655,
     0.7858517695993915, -0.22182886525312925, -1.9715410212083002, -1.9715410212099729,
     1.1615718925673941},
    {-0.09860212444306461, 0.43311256194817993, 0.34881985548603334, -0.9543912715520426,
     1.3117204682333703, -0.9382564886991251, -0.26502444144644466, 0.38297672315529946,
     -0.42994428394721335, 0.2027636948227605, -0.4599253234746827, 0.46353803350050155,
     0.0032125964164313042},
    {0.09174566303098348, 0.17565951900784285, -0.48233408575343595, -1.5413317258958723,
     1.6473295556220713, -1.3703465598645492, -0.30943910720171514, 0.4565254045666768,
     -0.4820091218136681, 0.17341044515975887, 0.9857757635726926, 0.9857757635739349,
     -0.33076151400471593},
};

typedef struct {
    lv_step_method method;
    lv_rhs *rhs;
    const lv_tolerance *tolerance;
    gsl_odeiv2_step *step;
    double *stages; /* their rates, one after another */
    size_t stage_count;
    double *point; /* at which the latest was taken */
    double *error;
} rk8pd;

static double *stage(const rk8pd *self, size_t index)
{
    return self->stages + index * self->rhs->size;
}

/* rk8pd would accept a rate that is not finite, so that is reported as a failure. */
static int take_stage(double t, const double y[], double rates[], void *context)
{
    rk8pd *self = context;
    const size_t size = self->rhs->size;
    if (self->stage_count == OWN_STAGES || !lv_rhs_rates(self->rhs, t, y, rates)) {
        return GSL_FAILURE;
    }
    double *kept = stage(self, self->stage_count++);
    for (size_t i = 0; i < size; i++) {
        kept[i] = rates[i];
        self->point[i] = y[i];
    }
    return GSL_SUCCESS;
}

static double attempt(lv_step_method *method, lv_step *step)
{
    rk8pd *self = (rk8pd *)method;
    const size_t size = self->rhs->size;
    const gsl_odeiv2_system system = {take_stage, NULL, size, self};
    memcpy(step->y1, step->y0, size * sizeof *step->y1);
    self->stage_count = 1;
    if (gsl_odeiv2_step_apply(self->step, step->t, step->h, step->y1, self->error, step->f0, NULL,
                              &system) != GSL_SUCCESS) {
        return INFINITY;
    }
    return lv_tolerance_ratio(self->tolerance, step->y0, step->y1, self->error);
}

/* Two rates at the same time and at nearby points give a difference quotient, along a direction
 * that the fastest mode dominates (Hairer and Wanner, Solving ODEs II, section IV.2). The
 * method is stable up to about 5. */
static double stiffness(const lv_step_method *method, const lv_step *step)
{
    const rk8pd *self = (const rk8pd *)method;
    const double *last = stage(self, OWN_STAGES - 1);
    double rise = 0, run = 0;
    for (size_t i = 0; i < self->rhs->size; i++) {
        const double weight =
            1 / lv_tolerance_allowed(self->tolerance, i, step->y0[i], step->y1[i]);
        const double df = weight * step->h * (step->f1[i] - last[i]);
        const double dy = weight * (step->y1[i] - self->point[i]);
        rise += df * df;
        run += dy * dy;
    }
    return run > 0 ? sqrt(rise / run) : 0;
}

/* The weighted sum of coordinate i's rates over the first `count` stages. */
static double combine(const rk8pd *self, const double *weights, size_t count, size_t i)
{
    double sum = weights[0] * stage(self, 0)[i];
    for (size_t j = 1 + UNUSED_STAGES; j < count; j++) {
        sum += weights[j - UNUSED_STAGES] * stage(self, j)[i];
    }
    return sum;
}

static void interpolate(lv_step_method *method, const lv_step *step)
{
    rk8pd *self = (rk8pd *)method;
    const size_t size = self->rhs->size;
    memcpy(stage(self, 0), step->f0, size * sizeof *step->f0);
    memcpy(stage(self, END_STAGE), step->f1, size * sizeof *step->f1);
    for (size_t e = 0; e < EXTRA_STAGES; e++) {
        const size_t index = END_STAGE + 1 + e;
        const double node = EXTRA_NODES[e];
        for (size_t i = 0; i < size; i++) {
            self->point[i] = step->y0[i] + step->h * combine(self, EXTRA_WEIGHTS[e], index, i);
        }
        double *rates = stage(self, index);
        if (!lv_rhs_rates(self->rhs, step->t + node * step->h, self->point, rates)) {
            for (size_t i = 0; i < size; i++) { /* undefined at one point of a good step */
                rates[i] = (1 - node) * step->f0[i] + node * step->f1[i];
            }
        }
    }
    for (size_t i = 0; i < size; i++) {
        for (size_t k = 0; k <= LV_DEGREE; k++) {
            step->curves[i].c[k] = step->h * combine(self, CURVE_WEIGHTS[k], STAGES, i);
        }
        step->curves[i].c[0] += step->y0[i];
    }
}

static void release(lv_step_method *method)
{
    gsl_odeiv2_step_free(((rk8pd *)method)->step);
}

lv_step_method *lv_rk8pd_new(lv_pool *pool, const lv_tolerance *tolerance)
{
    const size_t size = tolerance->rhs->size;
    const rk8pd made = {
        .method = {.attempt = attempt,
                   .interpolate = interpolate,
                   .stiffness = stiffness,
                   .release = release},
        .rhs = tolerance->rhs,
        .tolerance = tolerance,
        .stages = LV_NEW(pool, double, (STAGES * size)),
        .point = LV_NEW(pool, double, size),
        .error = LV_NEW(pool, double, size),
    };
    rk8pd *self = LV_COPY(pool, rk8pd, &made, 1);
    if (pool->failed) {
        return NULL;
    }
    self->step = gsl_odeiv2_step_alloc(gsl_odeiv2_step_rk8pd, size);
    return self->step != NULL ? &self->method : NULL;
}
