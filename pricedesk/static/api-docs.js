"use strict";

{
  const { schema, csrf } = document.getElementById("api").dataset;
  SwaggerUIBundle({
    url: schema,
    dom_id: "#api",
    deepLinking: true,
    docExpansion: "list",
    defaultModelsExpandDepth: -1,
    filter: true,
    // By default it would send the schema's address to another host.
    validatorUrl: null,
    requestInterceptor: (request) => {
      request.headers["X-CSRFToken"] = csrf;
      return request;
    },
  });
}
