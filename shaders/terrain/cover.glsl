#ifndef PROC_TERRAIN_COVER
#define PROC_TERRAIN_COVER

#include "terrain/habitat.glsl"
#include "terrain/rock.glsl"

// What grows or lies on the ground, by height, slope, curvature and drainage.
uniform sampler2D drape;  // sRGB, and clear where the scene has no picture
uniform vec4 drape_bounds;

const float DRAPE_ALBEDO = 0.55;  // of white: a photograph is brighter than what it shows

struct Cover {
    vec3 albedo;
    vec3 normal;
    float lit;    // the share of the sun that its own bumps leave
    float open;   // and of the sky
    vec4 layers;  // rock, sand, trees and snow, each laid over the grass and those before it
};

// (albedo, how much of the ground it hides)
vec4 drape_at(vec2 position, float footprint) {
    if (!DRAPED) return vec4(0.0);
    vec2 span = drape_bounds.zw - drape_bounds.xy, at = (position - drape_bounds.xy) / span;
    vec4 picture = textureLod(drape, at, log2(max(0.7 * footprint * float(textureSize(drape, 0).x) / span.x, 1.0)));
    vec3 linear = mix(picture.rgb / 12.92, pow((picture.rgb + 0.055) / 1.055, vec3(2.4)), step(0.04045, picture.rgb));
    return vec4(DRAPE_ALBEDO * linear, picture.a * step(max(abs(at.x - 0.5), abs(at.y - 0.5)), 0.5001));
}

vec3 crop_colour(Habitat it, float footprint) {
    vec3 ripe = dry_colour * vec3(1.9, 1.6, 1.15), tilled = dry_colour * vec3(0.8, 0.62, 0.7);
    float kind = it.parcel.x;
    vec3 crop = kind < 0.55 ? mix(0.75 * grass_colour, 1.3 * mix(grass_colour, dry_colour, 0.4), kind / 0.55)
              : kind < 0.87 ? mix(dry_colour, ripe, it.parcel.y) : tilled;
    float rows = pattern(SOFT, it.furrows * vec2(1.0, 0.02) + 900.0 * it.parcel.xy, 260.0, footprint).w;
    return mix(crop * (1.0 + 0.07 * rows + 0.05 * it.middle.x), 0.7 * grass_colour, smoothstep(3.0 + footprint, 0.0, it.hedge) * 3.0 / (3.0 + footprint));
}

// The colour of foliage, which changes from stand to stand.
vec3 stand_colour(Habitat it) {
    return forest_colour * exp(vec3(0.2, 0.15, 0.06) * (0.7 * it.broad.x - it.middle.w));
}

// `canopy` is 1 where the forest must be painted on, and 0 where its trees are drawn one by one.
// Unless `close_up`, as in a reflection, the finer patterns are left out.
Cover ground_cover(Site site, Habitat it, vec3 sun, float canopy, float footprint, bool close_up) {
    vec3 point = site.point, normal = normalize(vec3(-site.slope, 1.0));
    vec2 sheared = point.xy + point.z * vec2(0.4, -0.3) + 45.0 * sin(point.yx / vec2(197.0, 233.0));  // so that tiles form no rows
    vec4 fine = pattern(SOFT, sheared, 310.0, footprint), close = vec4(0.0), bushes = close, boulders = close, pebbles = close;
    if (close_up) {
        close = pattern(SOFT, TURN * sheared, 37.0, footprint);
        bushes = pattern(STONES, sheared, 173.0, footprint);
        boulders = pattern(STONES, TURN * sheared, 61.0, footprint);
        pebbles = pattern(STONES, sheared, 4.3, footprint);
    }
    Rock rock = rock_at(point, normal, sun, vec2(it.broad.x + 0.4 * it.middle.x, fine.w), footprint, close_up,
                        smoothstep(0.9, 0.5, site.forest));
    float steep = length(site.slope), face = length(rock.normal.xy) / max(rock.normal.z, 0.2);
    float mottle = 0.7 * fine.x + 0.45 * close.x + 0.12 * pebbles.w, high = smoothstep(-100.0, 700.0, it.above_trees);
    float moist = streams_share * smoothstep(0.15, 0.6, site.wet);

    float dry = 2.2 * (dryness_share - 0.5) + 0.22 * it.broad.x + 0.25 * it.middle.w + 0.17 * mottle - 0.6 * site.hollow
              - 1.1 * moist + 0.9 * smoothstep(-350.0, 250.0, it.above_trees) + 0.35 * site.slope.y / (0.5 + steep);
    vec3 albedo = mix(grass_colour, dry_colour, smoothstep(-1.0, 1.0, dry));
    albedo *= exp(0.1 * fine.w + 0.06 * bushes.w + 0.09 * close.w + 0.07 * boulders.w + 0.24 * pebbles.w);
    if (FARMED) albedo = mix(albedo, crop_colour(it, footprint) * exp(0.05 * close.w + 0.2 * pebbles.w), it.farmed);
    vec2 bump = (0.045 * fine.yz + 0.05 * close.yz * TURN) * (1.0 - 0.8 * it.farmed);

    // Scree lies below cliffs and in the beds of torrents, and is what is left where nothing grows.
    float torrent = smoothstep(0.5, 0.62, site.wet * (0.55 + 0.65 * streams_share) + 0.012 * mottle) * smoothstep(0.12, 0.3, steep);
    float barren = 2.6 * (0.62 - grass_share) + 2.4 * high + 0.22 * mottle + 0.15 * it.middle.x - 0.8 * moist + 0.1 * boulders.x + 0.15 * bushes.w;
    float loose = max(max(smoothstep(-0.06, 0.06, it.scree + 0.035 * mottle), smoothstep(-0.2, 0.2, barren)), 0.8 * torrent);
    vec3 debris = scree_colour * mix(vec3(1.0), rock.bed, 0.55)
                * exp(0.06 * it.middle.x + 0.04 * fine.w - 0.04 * bushes.x + 0.07 * boulders.x + 0.12 * pebbles.x + 0.07 * pebbles.w + 0.3 * (site.talus - 0.5) + 0.5 * (site.wet - 0.25));
    albedo = mix(albedo, debris, loose);
    bump = mix(bump, 0.6 * bump + 0.13 * boulders.yz * TURN + 0.2 * pebbles.yz, loose);

    // Bushes dot the ground, and from afar they only darken it.
    float thicket = scrub_share * (1.0 - high) * (1.0 - it.farmed) * smoothstep(-1.5, 1.5, it.middle.x + 0.6 * fine.x + 2.0 * (moist + site.hollow));
    float bush = smoothstep(0.0, 0.5, max(bushes.x, boulders.x) - 2.7 + 2.9 * thicket) * step(1e-3, thicket);
    bush = mix(bush, 0.6 * thicket * thicket, close_up ? smoothstep(2.0, 9.0, footprint) : 1.0);
    albedo = mix(albedo, stand_colour(it) * exp(0.3 * pebbles.w + 0.2 * boulders.w), bush);
    bump += 0.2 * bush * bushes.yz;

    float exposed = (mix(steep, face, 0.22) + 0.085 * rock.height + 0.04 * it.middle.w - 0.35 * site.hollow) / rock_slope;
    float bare = smoothstep(-0.06, 0.06, exposed - 1.0 + 0.27 * high);
    albedo = mix(albedo, rock.albedo * exp(0.3 * site.hollow), bare);  // crests weather dark, and gullies are scoured

    float shore = point.z - cover_levels.x;
    float sand = smoothstep(1.1, 0.8, shore / (it.beach + 1e-3) + 0.12 * mottle) * smoothstep(0.55, 0.3, steep + 0.04 * rock.height);
    albedo = mix(albedo, sand_colour * exp(0.03 * mottle + 0.03 * pebbles.w), sand);
    albedo *= mix(0.6, 1.0, smoothstep(0.1, 0.6, shore + 0.06 * mottle));  // wet

    float trees = smoothstep(0.1, 0.75, site.forest + 0.08 * canopy * fine.w * step(0.01, site.forest));
    vec3 wood = stand_colour(it) * mix(1.0, 0.6 * exp(0.2 * fine.w + 0.3 * bushes.x + 0.15 * bushes.w), canopy);
    albedo = mix(albedo, wood, trees * mix(0.8, 1.0, canopy));
    bump += trees * canopy * (0.3 * bushes.yz + 0.08 * fine.yz);  // crowns

    // Snow holds on ledges and in gullies, and the higher it lies the steeper it clings.
    float holding = snow_slope * (1.0 + min(it.above_snow / 3000.0, 0.35)) + max(site.hollow, 0.6 * site.hollow) - mix(steep, face, 0.3) - 0.055 * rock.height + 0.05 * it.broad.x;
    float blur = mix(0.04, 0.25, smoothstep(0.0, 11.0, footprint));  // ledges too small to see hold some of it
    float snow = smoothstep(-blur, blur, (it.above_snow + 22.0 * mottle - 35.0 * rock.height * bare) / 300.0) * smoothstep(-blur, blur, holding);
    snow *= 1.0 - 0.8 * trees * canopy;
    albedo = mix(albedo, snow_colour * mix(0.82 + 0.04 * fine.w, 1.0, smoothstep(0.0, 0.5, min(holding, it.above_snow / 500.0))), snow);

    vec4 picture = drape_at(point.xy, footprint);
    float rocky = bare * (1.0 - 0.85 * snow) * (1.0 - sand) * (1.0 - 0.7 * picture.a);
    bump *= 1.0 - 0.7 * max(max(snow, sand), picture.a);
    normal = normalize(mix(normalize(vec3(-site.slope - bump, 1.0)), rock.normal, rocky));
    float open = 1.0 - rocky * 0.5 * smoothstep(0.7, -2.0, rock.height);
    return Cover(min(mix(albedo, picture.rgb, picture.a), 0.95), normal, mix(1.0, rock.lit, 0.9 * rocky), open, vec4(max(bare, loose), sand, trees, snow));
}

#endif
